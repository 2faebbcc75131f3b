"""Controls and drawing that several views share."""
