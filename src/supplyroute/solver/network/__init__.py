"""Stock moving through sites over days: the model that routing and allocation are both cases of."""
