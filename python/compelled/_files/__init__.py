"""What all file readers and writers share: decoding, compression, limits and safe saving."""
