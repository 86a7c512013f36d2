"""The forms that add and edit chips, lights and the other configured items."""
