/* Public declarations of this family; they move into refit.h. */
