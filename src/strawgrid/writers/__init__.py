"""Result files. Mass becomes flux here and nowhere else."""
