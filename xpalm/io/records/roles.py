"""What the columns or variables of a record are called."""

from ..tables import day_numbers
from ..tables.roles import Role
from ..tables.time_columns import TIME_NAMES, TIME_WORDS
from .upwards import DISTANCE, DOWN

_OF_A_GAUGE = (
    r"[a-z]|[a-z]+\d+|free|height|displacement|position|record|signal|series|up(wards?)?|positive|above|mean|msl|swl|lat"
    r"|still|datum|chart|cd|relative|rel|to|from|raw|filtered|detrended|calibrated|instantaneous|incident|undisturbed"
    r"|laser|radar|staff|wire|sensor|acoustic|resistance|capacitance|array|basin|tank|flume|channel|ch|no|nr|fore|aft|bow"
    rf"|stern|midship|cent(re|er)|front|back|left|right|(up|down)stream|platform|synthetic|{DOWN}|{DISTANCE}"
    r"|mwl|mllw|mlw|mhw|mlws|hat|ahd|nap|odn|navd|ngvd|nn|nhn|bursts?|(sea )?(bed|floor|bottom)|waverider|lidar"
    r"|ast|utc"  # acoustic surface tracking, which a header also shows as a time zone
    r"|(down|up)(wards?)? (looking|facing)|environment|origin|global|location|point|sampled|smoothed|target|input"
)
_OF_A_TIME = rf"{TIME_WORDS}|bursts?|matlab|decimal|number|(nano)?seconds?|[un]s|min(ute)?s?"
_OF_A_COUNTER = r"no|nr|num(ber)?|id|index|count(er)?"
_NO_COUNTER = r"time|date|start|rate|interval|freq\w*|period|length|duration|per"
ROLES = (
    Role(
        "time",
        (TIME_NAMES, "t|sec|seconds", day_numbers.NAMES, r"(days|hours|minutes) since|burst starts?"),
        kind="seconds",
        words=_OF_A_TIME,
        unless="zone|offset|step",
    ),
    Role(
        "elevation",
        r"\w*(elev|heave|surface|level|gauge|gage|probe|wave|vertical)\w*|(eta|η|zeta|z|wg|wp) \d*",
        "m",
        many=True,
        words=_OF_A_GAUGE,
    ),
    Role(
        "air_gap",
        r"air gap|(distance|range)( to( the)?( (sea|water))?( surface)?)?|ullage|depth to( the)? (water|surface)",
        "m",
        many=True,
        words=_OF_A_GAUGE,
    ),
    Role(
        "flag",
        r"\w*(flag|status|quality)\w*|qc|qartod|^(is )?((in)?valid|bad|good)( data| sample)?$",
        kind="text",
        many=True,
        words=r"\w+",
    ),
    Role("burst", "burst", words=_OF_A_COUNTER, unless=f"{_NO_COUNTER}|sample"),
    Role("sample", "sample", words=f"{_OF_A_COUNTER}|burst", unless=_NO_COUNTER),
)
IGNORED = (
    r"(north|west|east)\w*|depth|lat(itude)?|lon(gitude)?|index|sample|count\w*|[xyn]|no|surge|sway|roll|pitch|yaw|acc\w*"
    r"|velocity|speed|slope|pressure|force|tension|temp\w*|wind|hs|hm0|hmax|significant|period|direction|battery|volt\w*"
)
