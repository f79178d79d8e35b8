"""The course of a recording, and the verdict on a selected stretch."""
