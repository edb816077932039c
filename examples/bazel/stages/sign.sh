#!/bin/sh
# Stands for the client of an HSM: it signs its standard input with a key that Ingot never reads.
exec openssl dgst -sha256 -sign "$1"
