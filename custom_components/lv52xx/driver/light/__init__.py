"""What a light is: a row of pixels, each some channels of some chip."""
