# Opens what the program writes in the programs that people open it in. These are large, so
# `make test` leaves them out.
.PHONY: test-documents

test-documents:
	@tools/packages.sh install build run test documents
	@$(SUBMAKE) $(PROGRAM)
	$(PYTEST) tests/documents
