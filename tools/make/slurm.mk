# submit against a real Slurm, which `make test` does not need.
.PHONY: test-slurm

test-slurm:
	@tools/packages.sh install build test
	@$(SUBMAKE) $(PROGRAM)
	tools/with-slurm.sh $(BUILD)/slurm env $(PYTEST) tests/slurm
