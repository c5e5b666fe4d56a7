"""A case's fields from what tables give in their place. Each guess is said in a warning."""
