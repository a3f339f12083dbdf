package main

import "github.com/spf13/cobra"

func newWhatifCommand() *cobra.Command { return &cobra.Command{Use: "whatif"} }
