"""What is shown: the network, the trip, the race and its playback. No widgets."""
