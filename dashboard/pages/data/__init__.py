"""The Data page: from the files that people have to a first map."""
