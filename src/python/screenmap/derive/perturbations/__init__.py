"""The field equations of luminal Horndeski gravity to second order, from its action, in exact arithmetic."""
