"""The bound by site: each site finds its cheapest path at prices that the carriers also face."""
