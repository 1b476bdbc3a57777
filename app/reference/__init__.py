"""The JSON Schema and the input reference, made from the schema that checks the input."""
