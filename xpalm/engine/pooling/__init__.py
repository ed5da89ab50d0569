"""One result for many sea states: `long_term` pools a result, and `pooled` runs an estimator with `pool=`."""
