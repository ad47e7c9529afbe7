"""The interface of models, variant strings, the registry and the model file; then the kinds."""
