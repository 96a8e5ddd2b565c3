"""Many trips at once: the Study tab, and files of trips."""
