//go:build !linux

package main

func prefault(*uint64) {}
