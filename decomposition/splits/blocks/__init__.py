"""Step 2 on a split: each block answers the prices, by HiGHS."""
