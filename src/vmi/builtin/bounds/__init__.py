"""The bound `auto` and its relaxations. The diagnosis draws on them too."""
