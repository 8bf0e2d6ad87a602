"""What a store says about an entity, and what each of its properties is."""
