"""What every contract is built from: field types, validation, problems and the hash."""
