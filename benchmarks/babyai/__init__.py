"""The BabyAI agent on the published levels."""
