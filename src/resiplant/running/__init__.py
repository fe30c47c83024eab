"""Running a method over chunks of plants."""
