"""What a port does with frames: send each when due, prepare them, or send ahead."""
