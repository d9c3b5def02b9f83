"""Equations for one property, most of them functions of temperature."""
