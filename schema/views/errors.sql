-- NAME_errors.
{rows}
WHERE r.error IS NOT NULL
