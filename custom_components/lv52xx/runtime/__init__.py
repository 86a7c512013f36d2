"""The objects in the event loop that manage the lights, chips, strips and buses."""
