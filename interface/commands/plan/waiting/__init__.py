"""The plan without a penalty: its rows hold whatever happens, and its columns may wait for the data."""
