"""What techniques share in preparing: contraction, partitions, arc flags, landmarks, reach bounds."""
