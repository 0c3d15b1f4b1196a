"""OpenFst's text form of a WFST."""
