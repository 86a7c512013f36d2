"""Shows the values of watched entities on lights.

A "watch" is the settings of an alert, level bar or indicator subentry. Its "watcher" is
the running object that passes values from the watched entity to the lights.
"""
