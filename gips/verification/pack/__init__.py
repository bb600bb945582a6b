"""The verifier's pack: one folder with what a verification asks for. `build` puts the other modules together."""
