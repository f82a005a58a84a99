"""What every part of the core uses: arrays, errors, language, progress and memory."""
