"""From what was typed or pointed at to a changed study. Nothing here knows of Dash."""
