"""One reader for each producer. Each gives RAOs in the convention of `xpalm_seakeeping.convention`."""
