"""Exact fault trees and bow-ties."""
