namespace Polyblock;

/// <summary>Picks the stepper that runs a solve's method.</summary>
internal static class Steppers
{
    public static Stepper For(Problem problem) => throw new NotSupportedException(problem.Options.Method.Name);
}
