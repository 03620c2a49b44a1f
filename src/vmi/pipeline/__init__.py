"""Runs methods: ordered steps through the plugin hooks, under one deadline."""
