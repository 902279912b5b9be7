namespace Polyblock;

/// <summary>What the members of one ensemble share, and the choice of how to solve each.</summary>
internal sealed class Sweep(IParametricSystem system, double start, double end, SolverOptions options)
{
    private readonly SolverOptions single = options with
    {
        Storage = options.OutputTimes is null ? Storage.Final : Storage.Rows,
        Threads = 1,
    };

    /// <summary>Passes the members on, refusing one that has the wrong shape.</summary>
    public IEnumerable<EnsembleMember> Admit(IEnumerable<EnsembleMember> members)
    {
        (long index, int states, int parameters) = (0, 0, 0);
        foreach (EnsembleMember member in members)
        {
            if (member?.InitialState is null || member.Parameters is null)
                throw Arguments.Wrong($"Member {index} is null, or its initial state or parameters are.", nameof(members));
            if (index == 0)
            {
                (states, parameters) = (member.InitialState.Count, member.Parameters.Count);
                Arguments.Check(new double[states], start, end, options);
            }
            if (member.InitialState.Count != states || member.Parameters.Count != parameters)
            {
                throw Arguments.Wrong($"Member {index} has {member.InitialState.Count} states and {member.Parameters.Count
                    } parameters, but the first has {states} and {parameters}.", nameof(members));
            }
            index++;
            yield return member;
        }
    }

    public MemberResult[] Solve(EnsembleMember[] batch, CancellationToken cancellation) =>
        Array.ConvertAll(batch, member => SolveAlone(member, cancellation));

    private MemberResult SolveAlone(EnsembleMember member, CancellationToken cancellation)
    {
        double[] y0 = [.. member.InitialState];
        if (!y0.All(double.IsFinite))
            return new(member, start, y0, FailureReason.NotFinite);
        try
        {
            SolverOptions own = member.Events is null ? single : single with { Events = member.Events };
            return Result(Ode.Solve(new MemberSystem(system, [.. member.Parameters]), y0, start, end, own, cancellation), null);
        }
        catch (OdeSolverException failure)
        {
            return Result(failure.Partial, failure.Reason);
        }

        MemberResult Result(Solution solution, FailureReason? failure) =>
            new(member, solution.Time, solution.Final, failure) { States = [.. solution.States] };
    }
}
