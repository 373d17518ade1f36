-- NAME_effects of a study that has no grid axis.
SELECT NULL AS model, NULL AS parameter, NULL AS value, NULL AS mean, NULL AS least,
    NULL AS greatest
WHERE 0
