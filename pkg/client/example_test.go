package client_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"time"

	"github.com/sunder-opt/sunder"
	"github.com/sunder-opt/sunder/pkg/client"
)

func Example() {
	ctx := context.Background()
	c, err := client.Connect(ctx, client.Options{URL: os.Getenv("SUNDER_NATS"), Token: os.Getenv("SUNDER_TOKEN")})
	if err != nil {
		log.Fatal(err)
	}
	id, err := c.Submit(ctx, client.Submission{
		Path: "../../examples/newsvendor", Options: sunder.Options{TimeLimit: time.Hour}, Key: "monday's papers",
	})
	if err != nil {
		log.Fatal(err)
	}
	job, err := c.Watch(ctx, id, nil)
	if err != nil {
		log.Fatal(err)
	}
	result, err := c.Result(ctx, id)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s is %s: %s, %.1f\n", job.Name, job.State, result.Status, *result.Objective)
	c.Close()
	// Output: newsvendor is done: optimal, -44.1
}
