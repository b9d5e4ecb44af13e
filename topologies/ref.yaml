# The reference vehicle, for GDS 4.1.
name: Ref
include: [./gds.yaml, ./ref/vehicle.yaml]
