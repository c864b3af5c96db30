"""Unknown words by phoneme clusters (Sakamoto and Matsunaga, ATR TR-IT-0165, 1996)."""
