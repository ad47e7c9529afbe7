"""Attachment scores."""
