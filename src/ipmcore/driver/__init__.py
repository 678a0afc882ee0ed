"""The course of a solve."""
