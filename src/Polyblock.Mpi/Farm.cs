using System.Buffers;

namespace Polyblock.Mpi;

/// <summary>Rank 0 deals out jobs and puts their results back in order; the other ranks serve.</summary>
internal sealed class Farm(int ranks, Func<byte[], byte[]> work)
{
    private const int Job = 0, Stop = 1;

    // A rank holds its next job while it works, so it never waits for one. Few results may pile up behind a slow job.
    private const int HeldJobs = 2, BacklogPerRank = 16;

    // With more ranks than this, dealing and writing is work enough for rank 0.
    private const int MostRanksWithWorkingLeader = 32;

    private readonly Queue<Sent>[] sent = [.. Enumerable.Range(0, ranks).Select(_ => new Queue<Sent>())];
    private readonly Queue<(long Index, Task<byte[]> Result)> own = [];
    private readonly Dictionary<long, byte[]> finished = [];
    private readonly Queue<int> free = new(Enumerable.Range(0, HeldJobs * ranks).Select(k => k % ranks)
        .Where(rank => rank > 0 || ranks <= MostRanksWithWorkingLeader));

    private Task lastOwn = Task.CompletedTask;

    public static void Serve(Func<byte[], byte[]> work, CancellationToken cancellation)
    {
        while (true)
        {
            cancellation.ThrowIfCancellationRequested();
            if (TryReceive() is not var (_, tag, job)) Pause();
            else if (tag == Stop) return;
            else Send(work(job), 0, Job);
        }
    }

    public IEnumerable<byte[]> Lead(IEnumerable<byte[]> jobs, CancellationToken cancellation)
    {
        using IEnumerator<byte[]> source = jobs.GetEnumerator();
        (long dealt, long delivered, bool more) = (0, 0, true);
        while (more || delivered < dealt)
        {
            cancellation.ThrowIfCancellationRequested();
            while (more && free.Count > 0 && dealt - delivered < BacklogPerRank * ranks && (more = source.MoveNext()))
                Deal(free.Dequeue(), dealt++, source.Current);
            if (!Collect()) Pause();
            for (; finished.Remove(delivered, out byte[]? result); delivered++) yield return result;
        }
        for (int rank = 1; rank < ranks; rank++) Send([], rank, Stop);
    }

    // MPI's own waiting spins, which would take the core from the work that shares it.
    private static void Pause() => Thread.Sleep(1);

    private static void Send(byte[] data, int rank, int tag) =>
        OpenMpi.Send(data, data.Length, OpenMpi.Bytes, rank, tag, OpenMpi.World);

    private static (int Rank, int Tag, byte[] Data)? TryReceive()
    {
        // A probe that finds nothing only then takes in what has arrived, for the next to find.
        OpenMpi.Probe(OpenMpi.Any, OpenMpi.Any, OpenMpi.World, out int found, out OpenMpi.Status status);
        if (found == 0) OpenMpi.Probe(OpenMpi.Any, OpenMpi.Any, OpenMpi.World, out found, out status);
        if (found == 0) return null;
        OpenMpi.Count(status, OpenMpi.Bytes, out int length);
        var data = new byte[length];
        OpenMpi.Receive(data, length, OpenMpi.Bytes, status.Source, status.Tag, OpenMpi.World, out _);
        return (status.Source, status.Tag, data);
    }

    private unsafe void Deal(int rank, long index, byte[] job)
    {
        if (rank == 0)
        {
            Task<byte[]> result = lastOwn.ContinueWith(_ => work(job), TaskScheduler.Default);
            own.Enqueue((index, result));
            lastOwn = result;
            return;
        }
        // Without waiting: the rank may be busy, or itself waiting to send a result.
        MemoryHandle pin = job.AsMemory().Pin();
        OpenMpi.StartSend(pin.Pointer, job.Length, OpenMpi.Bytes, rank, Job, OpenMpi.World, out nint request);
        sent[rank].Enqueue(new(index, pin, request));
    }

    private bool Collect()
    {
        if (own.TryPeek(out var first) && first.Result.IsCompleted)
        {
            finished[own.Dequeue().Index] = first.Result.GetAwaiter().GetResult();
            free.Enqueue(0);
            return true;
        }
        if (TryReceive() is not var (rank, _, result)) return false;
        var (index, pin, request) = sent[rank].Dequeue();
        OpenMpi.Wait(ref request, out _);
        pin.Dispose();
        finished[index] = result;
        free.Enqueue(rank);
        return true;
    }

    private readonly record struct Sent(long Index, MemoryHandle Pin, nint Request);
}
