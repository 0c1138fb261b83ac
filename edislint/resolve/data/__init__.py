"""Operations on text, collections, truth values and paths."""
