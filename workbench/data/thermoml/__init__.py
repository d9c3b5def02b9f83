"""The reader of ThermoML files."""
