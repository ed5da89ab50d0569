"""The built-in estimators. They need no discovery, and use the same contract as plugins."""

from . import closed_forms, integrated, whole

BUILT_IN = {
    estimator.name: estimator
    for estimator in (
        whole.encountered_waves,
        whole.recorded_waves,
        whole.sample_waves,
        closed_forms.moments,
        closed_forms.overtaking_rate,
        closed_forms.spatial_slope,
        closed_forms.encountered_slope,
        closed_forms.spatial_velocity,
        closed_forms.encountered_velocity,
        integrated.spatial_height_length,
        integrated.encountered_height_length,
        integrated.spatial_extrema,
        integrated.encountered_extrema,
        integrated.spatial_steepness,
        integrated.encountered_steepness,
        integrated.dangerous_waves,
        integrated.simulate,
    )
}
