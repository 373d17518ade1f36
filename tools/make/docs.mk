# Runs the manual's examples. They need R and pandas, so `make test` leaves them out.
.PHONY: test-docs

test-docs:
	@tools/packages.sh install build run test docs
	@$(SUBMAKE) $(PROGRAM)
	$(PYTEST) tests/docs
