package main

import "github.com/spf13/cobra"

func newFetchCommand() *cobra.Command { return &cobra.Command{Use: "fetch"} }
