"""The forms, built from what each chip says about itself."""
