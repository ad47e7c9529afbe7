"""From wrong brackets to the errors behind them."""
