"""Things that take one set-point: baths, heaters, pumps and valves."""
